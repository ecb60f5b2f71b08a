# The usual headers and words in English, German, French, Spanish and Italian. They stand behind
# every other layout. own.yaml explains the keys.
name: ""
columns:
  id:
    - [Production order, Production order no, Production order number, Manufacturing order,
       Work order no, Work order number, Work order ID, Shop order, Job no, Job number, Job ID,
       WO, WO no, WO number, MO, MO no, MO number, Fertigungsauftrag, Fertigungsauftragsnummer,
       Produktionsauftrag, FA, FA-Nr, FA-Nummer, Ordre de fabrication, OF, N° OF, No OF,
       Numéro OF, Numéro d'OF, Orden de fabricación, Orden de producción, Orden de trabajo,
       Ordine di produzione, Ordine di lavoro, OdP, OdL]
    - [Auftrag, Auftragsnummer, Auftragsnr, Auftrag Nr, Ordre, N° ordre, N° d'ordre,
       Numéro d'ordre, Orden, Nº orden, N° orden, Nº de orden, Número de orden, Ordine, N. ordine,
       Nr ordine, Numero ordine, Numero d'ordine, Commessa]
    - [Sales order, Sales order no, Kundenauftrag, Bestellung, Bestellnummer, Bestellnr, Commande,
       N° commande, No commande, N° de commande, Numéro de commande, Pedido, Nº pedido, N° pedido,
       Nº de pedido, Número de pedido]
    - [Reference, Ref, Referenz, Referencia, Riferimento]
  product:
    - [Item no, Item number, Item code, Item ID, Part, Part no, Part code, Product no,
       Product number, Article no, Article number, Material, Material no, Material number,
       Artikel, Artikelnummer, Artikelnr, Art-Nr, Produkt, Produktnummer, Materialnummer,
       Materialnr, Teil, Teilenummer, Sachnummer, Erzeugnis, Produit, Code article, Code produit,
       Référence article, Réf article, Référence produit, Producto, Artículo, Código de artículo,
       Código artículo, Código de producto, Código producto, Prodotto, Articolo, Codice articolo,
       Cod articolo, Codice prodotto, Materiale]
    - [Product name, Item name, Référence, Réf, Referencia, Código, Codice]
  quantity:
    - [Ordered, Qty ordered, Ordered qty, Quantity ordered, Ordered quantity, Order quantity,
       Planned quantity, Planned qty, Pieces, Menge, Anzahl, Stück, Stk, Stückzahl, Stueckzahl,
       Auftragsmenge, Bestellmenge, Sollmenge, Quantité, Qté, Quantité commandée, Qté commandée,
       Cantidad, Cant, Cantidad pedida, Unidades, Piezas, Quantità, Qtà, Quantità ordinata, Pezzi]
  remaining:
    - [Open quantity, Open qty, Remaining quantity, Remaining qty, Quantity remaining,
       Qty remaining, Restmenge, Offene Menge, Quantité restante, Cantidad pendiente,
       Quantità residua]
  produced:
    - [Produced, Produced qty, Produced quantity, Qty produced, Quantity produced,
       Manufactured qty, Completed qty, Completed quantity, Qty completed, Quantity completed,
       Produzierte Menge, Gefertigte Menge, Quantité produite, Cantidad producida,
       Quantità prodotta]
  release:
    - [Earliest start, Freigabe, Freigabedatum, Frühester Start, Date de lancement, Lancement,
       Fecha de lanzamiento, Fecha de liberación, Data di rilascio, Data rilascio]
    - [Start date, Planned start, Planned start date, Start, Starttermin, Startdatum, Beginn,
       Date de début, Date début, Début, Fecha de inicio, Fecha inicio, Inicio, Data di inizio,
       Data inizio, Inizio]
  due:
    - [Date due, Due on, Fällig, Fällig am, Faellig, Fälligkeit, Fälligkeitsdatum, Termin, Frist,
       Échéance, Date d'échéance, Date limite, Vencimiento, Fecha de vencimiento, Fecha límite,
       Scadenza, Data di scadenza, Data scadenza]
    - [Delivery date, Required date, Required by, Need by, Need date, Ship date, Liefertermin,
       Lieferdatum, Wunschtermin, Date de livraison, Date livraison, Livraison, Délai,
       Fecha de entrega, Fecha entrega, Entrega, Data di consegna, Data consegna, Consegna]
    - [Finish date, End date, Planned end date, Planned finish date, Endtermin, Enddatum,
       Fertigstellung, Date de fin, Date fin, Fecha de fin, Fecha fin, Data di fine, Data fine]
  priority:
    - [Priorität, Prioritaet, Dringlichkeit, Priorité, Prioridad, Priorità]
  status:
    - [Status, Order status, Auftragsstatus, Statut, Estado, Stato]
    - [State, État]
  unit:
    - [Unit of measure, UoM, Mengeneinheit, Maßeinheit, Unité de mesure, Unidad de medida,
       Unità di misura]
    - [Unit, Einheit, ME, Unité, Unidad, Unità, UM, UdM]
statuses:
  open: [Open, New, Planned, Released, Confirmed, Started, Not started, In progress, In process,
         Offen, Neu, Geplant, Freigegeben, Bestätigt, In Arbeit, In Bearbeitung, Ouvert, Ouverte,
         Planifié, Lancé, En cours, Abierto, Abierta, Pendiente, En curso, En proceso, Aperto,
         Aperta, In corso, Rilasciato]
  closed: [Closed, Completed, Complete, Done, Finished, Technically completed, TECO, CLSD,
           Abgeschlossen, Geschlossen, Erledigt, Fertig, Fermé, Fermée, Clôturé, Clôturée, Clos,
           Terminé, Terminée, Soldé, Soldée, Cerrado, Cerrada, Completado, Completada, Terminado,
           Terminada, Finalizado, Finalizada, Chiuso, Chiusa, Completato, Completata, Evaso]
  cancelled: [Cancelled, Canceled, Void, Deleted, Storniert, Abgebrochen, Gelöscht, Annulé,
              Annulée, Cancelado, Cancelada, Anulado, Anulada, Annullato, Annullata]
priorities:
  0: [Low, Not urgent, Niedrig, Basse, Bas, Faible, Baja, Bajo, Bassa, Basso]
  1: [Normal, Medium, Standard, Mittel, Normale, Moyenne, Moyen, Media, Medio]
  2: [High, Hoch, Haute, Haut, Élevée, Alta, Alto]
  3: [Urgent, Rush, Very high, Dringend, Eilig, Sehr hoch, Urgente]
  4: [Very urgent, Critical, Sehr dringend, Très urgent, Muy urgente, Molto urgente]
empty: [00.00.0000, 00/00/0000, 0000-00-00, "0000-00-00 00:00:00"]
product_patterns: ['\[(.+?)\].*', '\[.+?\] *(.+)']
