"""The arm and the MAUs, as SDF and URDF."""
