"""Starting live cells and talking to them as an outside program would."""
