"""The handlers of the scheduler's commands."""
