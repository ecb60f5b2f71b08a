# The doctype Work Order of ERPNext: the report view, Work Order Summary, Data Export and the
# import template, by label or field name. Labels are in English, German, French, Spanish, Italian.
name: ERPNext work orders
traits: [label_column, due_falls_back]
marks: [Production Item, Item To Manufacture, Qty To Manufacture, Produce Qty,
        Zu fertigender Artikel, Produktions-Artikel, Article à produire, Article de production,
        Producto para Manufactura, Elemento de producción, Articolo da produrre,
        Produzione Articolo]
columns:
  id:
    - [ID, name, Work Order]
  product:
    - [Item To Manufacture, Production Item, Zu fertigender Artikel, Produktions-Artikel,
       Article à produire, Article de production, Producto para Manufactura,
       Elemento de producción, Articolo da produrre, Produzione Articolo]
    - [Item Name]
  quantity:
    - [Qty To Manufacture, Produce Qty, qty, Herzustellende Menge, Quantité à produire,
       Cantidad para producción, Qtà da Produrre]
  produced:
    - [Manufactured Qty, Produced Qty, Produzierte Menge, Qté Produite, Quantité produite,
       Cantidad producida, Qtà prodotta, Q.tà Prodotte]
  lost:
    - [Process Loss Qty]
  release:
    - [Planned Start Date, Geplanter Starttermin, Date de Début Prévue, Fecha prevista de inicio,
       Data di inizio prevista]
  due:
    - [Expected Delivery Date, Geplanter Liefertermin, Date de livraison prévue,
       Fecha prevista de entrega, Data di Consegna Confermata]
    - [Planned End Date, Geplantes Enddatum, Date de Fin Prévue, Fecha de finalización planeada,
       Data di fine pianificata]
  status:
    - [Status, Statut, Estado, Stato]
    - [docstatus, Document Status]
  unit:
    - [Stock UOM, Lagermaßeinheit, UdM du Stock, Unidad de media utilizada en el almacen,
       UdM Giacenza]
# The digits are values of docstatus.
statuses:
  open: [Submitted, Not Started, In Process, Stock Reserved, Stock Partially Reserved, "1", Gebucht,
         Nicht begonnen, Während des Fertigungsprozesses, Valider, Non Commencé, En Cours, Validado,
         No iniciado, En Proceso, Confermato, Non iniziato]
  closed: [Completed, Closed, Abgeschlossen, Geschlossen, Terminé, Fermé, Completado, Cerrado,
           Completato, Chiuso]
  cancelled: [Cancelled, "2", Abgesagt, Annulé, Cancelado, Annullato]
  stopped: [Stopped, Angehalten, Arrêté, Detenido, Arrestato]
  not confirmed: [Draft, "0", Entwurf, Brouillon, Borrador, Sequía, Bozza]
product_patterns: ['(.+?): .*']
