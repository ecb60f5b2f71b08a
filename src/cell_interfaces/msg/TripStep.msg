# One task of a supply trip (Kousi and others 2018).

string MOVE=move
string LOAD_FULL=load_full
string LOAD_EMPTY=load_empty
string UNLOAD_FULL=unload_full
string UNLOAD_EMPTY=unload_empty
string LOAD=load      # For a transport.
string UNLOAD=unload  # Likewise.
string CHARGE=charge  # Not in the paper. It lasts until the battery is full, or the goal is cancelled.

string action     # One of the constants above.
string place      # The market, station or charger where the step ends.
string box        # The box that it serves; empty for a transport, and on the way to charge.
string transport  # The transport that it serves, if any.
