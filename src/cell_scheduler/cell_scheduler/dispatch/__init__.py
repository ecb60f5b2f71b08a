"""Giving out work: tending, hand-overs, and the tasks that a policy chooses."""
