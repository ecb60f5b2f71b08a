# The sales orders (demand) of frePPLe, in English, German, French, Spanish and Italian.
name: frePPLe sales orders
traits: [headers_suffice, lowest_priority_first]
marks: [maxlateness, minshipment, maximum lateness, minimum shipment, quantity planned short]
columns:
  id:
    - [name, nom, nombre, nome]
  product:
    - [item, item_id, item__name, Artikel, article, articolo]
  quantity:
    - [quantity, Menge, quantité, cantidad, quantità]
  due:
    - [due, due date, fällig, date d'échéance, fecha de vencimiento, scadenza]
  priority:
    - [priority, Priorität, priorité, prioridad, priorità]
  status:
    - [status, statut, estado, stato]
statuses:
  open: [open, offen, ouvert, abierto, aperto]
  closed: [closed, abgeschlossen, fermé, cerrado, chiuso]
  cancelled: [canceled, storniert, annulé, cancelado, cancellato]
  not confirmed: [quote, inquiry, Angebot, Anfrage, devis, renseignement, cotización, indagación,
                  quotazione, richiesta]
