"""What every node of the cell shares: start-up, topics, actions and message conversion."""
