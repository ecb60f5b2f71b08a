# Order headers from COOIS and CO26, the app Manage Production Orders, the tables AUFK, AFKO and
# AFPO, and the OData service, under an English or a German logon.
name: SAP production orders
traits: [status_codes, numbered, lowest_priority_first]
affix: '\s*\(=?(GMEIN|AMEIN|MEINS|MEINH)\)$|^(AUFK|AFKO|AFPO|CAUFVD?)[-~._]'
marks: [AUFNR, GAMNG, PSMNG, GSTRP, GLTRP, MfgOrderPlannedTotalQty, MfgOrderPlannedEndDate,
        ManufacturingOrder + Material, System Status, Systemstatus, Basic start date,
        Basic finish date, Bas. start date, Basic fin. date, Bsc start, Basic fin., Basic start,
        Basic finish, Start date (sched), Eckstarttermin, Eckendtermin, Eckstart, Eckende,
        MRP controller, Prodn Supervisor, Production Supervisor, Fertigungssteuerer,
        Material + Target qty, Material + Target quantity, Material + Order Type,
        Material Number + Order Type, Material + Auftragsart, Materialnummer + Auftragsart,
        Materialkurztext, Material Number + Material description]
columns:
  id:
    - [Production Order, Manufacturing Order, Process Order, Fertigungsauftrag, Prozessauftrag]
    - [Order, Order Number, AUFNR, OrderID, Auftrag, Auftragsnummer]
  product:
    - [Material Number, Material, MATNR, PLNBEZ, Materialnummer, Product, Produkt]
    - [STLBEZ]
  quantity:
    - [Order quantity, Order qty, Total order quantity, Total quantity, Total qty, Target quantity,
       Target qty, GAMNG, MfgOrderPlannedTotalQty, Auftragsmenge, Gesamtmenge, Sollmenge,
       Gesamte Auftragsmenge]
    - [Item quantity, Order item quantity, PSMNG, Positionsmenge, Planned quantity]
    - [Quantity, Menge]
  remaining:
    - [Open Quantity, Open Qty, Offene Menge]
  produced:
    - [Delivered quantity, Quantity Delivered, Delivered qty, Del. qty, Delivered, GR quantity,
       Quantity of goods received, WEMNG, GWEMG, ActualDeliveredQuantity, Gelieferte Menge,
       Gel. Menge, Geliefert, WE-Menge, Wareneingangsmenge]
    - [Confirmed quantity, Confirmed qty, Conf. qty, Confirmed yield, Confirmed yield quantity,
       IGMNG, MfgOrderConfirmedYieldQty, Rückgemeldete Menge, Rückgem. Menge,
       Rückgemeldete Gutmenge, Rückgem. Gutmenge, Gutmenge, Bestätigte Menge]
  release:
    - [Basic start date, Bas. start date, Bsc start, Basic start, GSTRP, MfgOrderPlannedStartDate,
       Planned Start Date, Planned Start, Eckstarttermin, Eckstart]
    - [Start date (sched), Scheduled start date, Scheduled start, Sched. start, GSTRS,
       MfgOrderScheduledStartDate, Terminierter Start, Term. Start, Starttermin (term.)]
    - [Start, Start date]
  release_time:
    - [Basic start time, GSUZP, MfgOrderPlannedStartTime, Planned Start Time, Eckstartzeit,
       Eckstartuhrzeit, Start time, Startzeit]
    - [Scheduled start time, Sched. start time, GSUZS, MfgOrderScheduledStartTime,
       Terminierte Startzeit, Term. Startzeit]
    - [Start time, Startzeit]
  due:
    - [Basic finish date, Basic fin. date, Basic fin., Basic finish, Basic end date, GLTRP,
       MfgOrderPlannedEndDate, Planned End Date, Planned End, Eckendtermin, Eckende]
    - [Scheduled finish date, Scheduled finish, Sched. finish, Finish date (sched),
       Scheduled end date, Scheduled end, GLTRS, MfgOrderScheduledEndDate, Terminiertes Ende,
       Term. Ende, Endtermin (term.)]
    - [End, End date, Finish, Finish date, Ende]
  due_time:
    - [Basic finish time, Basic fin. time, Basic end time, GLUZP, MfgOrderPlannedEndTime,
       Planned End Time, Eckendzeit, Eckendezeit, Eckenduhrzeit, Finish time, Endzeit]
    - [Scheduled fin. time, Scheduled finish time, Scheduled end time, GLUZS,
       MfgOrderScheduledEndTime, Terminierte Endzeit, Term. Endzeit]
    - [End time, Finish time, Endzeit]
  priority:
    - [Priority, Order priority, APRIO, Priorität, Auftragspriorität]
  status:
    - [System Status, Systemstatus, Sys. Status, STTXT, OrderSystemStatus]
    - [Status, Order Status, Auftragsstatus]
  unit:
    - [Unit of measure, Base Unit of Measure, Unit, UoM, BUn, GMEIN, ProductionUnit, Mengeneinheit,
       Basismengeneinheit, Einheit, ME, BME]
    - [Order unit, AMEIN, MEINS]
statuses:
  open: [CRTD, REL, PREL, PCNF, PDLV, EROF, FREI, TFRE, TRÜC, TGLI, I0001, I0002, I0010, I0074,
         Created, Released, Partially Released, Partially Confirmed, Partially Delivered,
         Eröffnet, Angelegt, Freigegeben, Teilfreigegeben, Teilrückgemeldet, Teilgeliefert,
         Teilweise freigegeben, Teilweise rückgemeldet, Teilweise geliefert]
  closed: [TECO, CLSD, DLV, CNF, TABG, ABGS, GLFT, RÜCK, I0009, I0012, I0045, I0046, Confirmed,
           Delivered, Technically Completed, Closed, Rückgemeldet, Geliefert,
           Technisch abgeschlossen, Abgeschlossen]
  cancelled: [DLFL, DLT, LÖVM, LÖKZ, I0013, I0076, Deleted, Deletion Flag, Marked for Deletion,
              Gelöscht, Löschvormerkung, Zum Löschen vorgemerkt]
  stopped: [LKD, SPER, I0043, Locked, Gesperrt]
flags:
  closed: [Delivery Completed, Deliv. Compl., ELIKZ, Endlieferung, OrderIsConfirmed,
           OrderIsDelivered, OrderIsTechnicallyCompleted, OrderIsClosed]
  cancelled: [Deletion flag, LOEKZ, Löschvormerkung, OrderIsMarkedForDeletion, OrderIsDeleted]
  stopped: [OrderIsLocked]
# SAP prints zeros for a date or a time that nobody has set.
empty: ["00000000", "00:00:00", "0:00:00", "00:00", "12:00:00 AM", "000000", "0", 31.12.9999,
        12/31/9999, 9999-12-31, "99991231"]
product_patterns: ['.*\((.+?)\)', '(\S+) \(.*\)']
