"""A simulated UR5e that picks kits: kinematics, motion and the rules of its action."""
