# The model mrp.production of Odoo 14 to 18: the list's export, and the import-compatible one.
# Labels are in English, German, French, Spanish, Italian, Portuguese, Dutch and Polish.
name: Odoo manufacturing orders
traits: [headers_suffice, group_rows]
marks: [product_qty, product_uom_id, date_planned_start, date_deadline, qty_produced,
        Reference + Quantity To Produce, Product Unit of Measure, MO Readiness, Component Status,
        Product/Internal Reference, Komponentenstatus, Statut des composants,
        Estado del componente, Stato componenti]
columns:
  id:
    - [Reference, name, Referenz, Referencia, Riferimento, Referentie, Odnośnik]
    - [Display Name]
  product:
    - [Product/Internal Reference, product_id/default_code]
    - [Product, product_id, Produkt, Produkte, Produit, Article, Producto, Prodotto, Produto,
       Artigo]
    - [Product/Display Name, Product/Name, product_id/name, product_id/display_name]
  quantity:
    - [Quantity To Produce, product_qty, Zu fertigende Menge, Zu produzierende Menge,
       Quantité à produire, Cantidad a producir, Cantidad para producir, Quantità da produrre,
       Quantidade a produzir, Quantidade para produzir, Hoeveelheid te produceren,
       Ilość do wyprodukowania]
    - [Quantity, Menge, Quantité, Cantidad, Quantità, Quantidade, Hoeveelheid, Aantal, Ilość]
  produced:
    - [Quantity Produced, qty_produced, Produzierte Menge, Quantité produite, Cantidad producida,
       Quantità prodotta, Quantidade produzida, Hoeveelheid geproduceerd, Iość produkowana]
  release:
    - [Scheduled Date, date_planned_start, Geplantes Datum, Date prévue, Date planifiée,
       Fecha prevista, Fecha programada, Data programmata, Data pianificata, Data agendada,
       Data programada, Geplande datum, Zaplanowana data]
    - [Start, date_start, Start Date, Startdatum, Lancer, Date de début, Iniciar, Fecha de inicio,
       Avvia, Data inizio, Início, Data inicial, Data de início, Uruchom, Data początkowa]
  due:
    - [Deadline, date_deadline, Frist, Échéance, Date limite, Fecha límite, Scadenza, Prazo,
       Prazo final, Termin]
    - [Scheduled End Date, date_planned_finished, Geplantes Enddatum, Date de fin planifiée,
       Fecha de finalización programada, Data di fine programmata, Data de término programada,
       Geplande einddatum, Ingeplande einddatum, Planowana data końcowa]
    - [End, date_finished, End Date, Ende, Enddatum, Fin, Date de fin, Fecha final, Fine,
       Data fine, Fim, Data final, Einddatum, Zakończ, Data końcowa]
  priority:
    - [Priority, Priorität, Priorité, Prioridad, Priorità, Prioridade, Prioriteit, Priorytet]
  status:
    - [State, Status, État, Statut, Estado, Stato, Situação, Stan]
  unit:
    - [Product Unit of Measure, product_uom_id, Unit of Measure, UoM, Unit, Produkteinheit,
       Maßeinheit des Produkts, Unité de mesure d'article, Unité de mesure du produit,
       Unidad de medida del producto, Unità di misura prodotto, Unidade de medida de artigo,
       Unidade de medida do produto, Maateenheid product, Maateenheid onderdeel,
       Jednostka miary produktu, Product Unit of Measure/Unit of Measure, product_uom_id/name]
statuses:
  open: [Confirmed, progress, In Progress, Planned, Bestätigt, Laufend, In Bearbeitung, Confirmé,
         En cours, Confirmado, En progreso, En proceso, Confermato, In corso, Em progresso,
         Em andamento, Bevestigd, In behandeling, In uitvoering, Potwierdzone, W toku]
  closed: [Done, To Close, Erledigt, Zu beenden, Abzuschließen, Fait, Terminé, À clôturer, Hecho,
           Listo, Para cerrar, A cerrar, Por cerrar, Completato, Da chiudere, Concluído,
           Para fechar, A fechar, Gereed, Te sluiten, Wykonano, Do zamknięcia]
  cancelled: [cancel, Cancelled, Abgebrochen, Annulé, Cancelado, Cancelada, Annullato,
              Geannuleerd, Anulowane, Anulowano]
  not confirmed: [Draft, Entwurf, Brouillon, Borrador, Bozza, Rascunho, Concept, Projekt]
priorities:
  0: [Normal, Normale, Normaal, Zwykły]
  1: [Urgent, Dringend, Urgente, Pilne]
empty: ["False"]
