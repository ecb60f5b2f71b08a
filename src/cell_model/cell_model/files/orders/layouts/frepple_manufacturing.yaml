# The manufacturing orders of frePPLe, in English, German, French, Spanish and Italian.
name: frePPLe manufacturing orders
traits: [headers_suffice]
marks: [reference + operation, reference + criticality, reference + inventory status,
        Referenz + Tätigkeit, referencia + operación, riferimento + operazione]
columns:
  id:
    - [reference, Referenz, referencia, riferimento]
  product:
    - [item, item_id, item__name, Artikel, article, articolo]
    - [operation, operation_id, Tätigkeit, operación, operazione]
  quantity:
    - [quantity, Menge, quantité, cantidad, quantità]
  produced:
    - [completed quantity, quantity completed, fertiggestellte Menge, quantité complétée,
       cantidad completada, quantità completata]
  release:
    - [start date, Startdatum, date de début, fecha de inicio, data di inizio]
  due:
    - [end date, Enddatum, date de fin, fecha final, data di fine]
  status:
    - [status, statut, estado, stato]
statuses:
  open: [proposed, approved, confirmed, vorgeschlagen, genehmigt, bestätigt, proposé, approuvé,
         confirmé, propuesto, aprobado, confirmado, proposto/a, approvato/a, confermato/a]
  closed: [completed, closed, abgeschlossen, terminé, fermé, completado, cerrado, completato,
           chiuso]
