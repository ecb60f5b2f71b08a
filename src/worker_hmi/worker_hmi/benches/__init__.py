"""What happens at the benches: assembly, breaks and the Done button."""
