"""What may start now, by the precedences, the crews, the parts and the buffers."""
