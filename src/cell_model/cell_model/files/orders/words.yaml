# Words that mean the same in every layout. Letter case, accents and punctuation do not count.
pieces: [pc, pcs, pce, piece, pieces, ea, each, unit, units, item, items, no, nos, nr, x, C62, H87,
         ST, Stk, Stck, Stück, Stueck, Einheit, Einheiten, u, un, unité, unités, ud, uds, und,
         unidad, unidades, pza, pieza, piezas, pz, pezzo, pezzi, unità, stuk, stuks, szt,
         jednostki]
dozens: [dozen, dozens, doz, dz, DZN, Dutzend, Dutzende, Dtz, Dtzd, douzaine, douzaines, docena,
         docenas, dozzina, dozzine, dúzia, dúzias, dozijn, dozijnen, tuzin]
# Refused even in a column that may be free text. Single letters could be sizes or departments.
measures: [kg, kgs, kilogram, kilograms, Kilogramm, gram, grams, Gramm, lb, lbs, oz, ton, tons,
           tonne, tonnes, ml, litre, litres, liter, liters, gal, mm, cm, km, metre, metres, meter,
           meters, ft, m2, m3, hours]
totals: [Total, Totals, Grand total, Subtotal, Sum, Summe, Gesamt, Gesamtsumme, Zwischensumme,
         Ergebnis, Gesamtergebnis, Total général, Sous-total, Total general, Suma, Totale,
         Totale complessivo]
ticked: [x, "1", "true", "yes", ja, wahr]
# Headers that may hold money and not a quantity, and the words in other headers that suggest it.
amounts: [Amount]
money: [price, rate, cost, currency, curr, tax, vat, discount, net, gross, eur, usd, gbp, chf,
        preis, einzelpreis, stückpreis, währung, prix, devise, precio, moneda, prezzo, valuta]
# When the details do not all fit, headers that contain these go first, in this order.
preferred_details:
  - [customer, kunde, client, sold-to, ship-to]
  - [note, remark, comment, instruction, bemerkung, hinweis, notiz, kommentar, remarque, nota,
     observa, comentario]
  - [sales order, source, origin, project, description, text, bezeichnung]
