"""What a node keeps on disk: journals of events, and a device's count."""
