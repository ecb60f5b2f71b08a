"""How times are written for people."""


def clock_face(seconds: float) -> str:
    """Return cell time as h:mm:ss."""
    minutes, second = divmod(round(seconds), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{second:02}"


def roughly(seconds: float) -> str:
    """Return a duration in the one unit that suits it."""
    if seconds < 120:
        return f"{max(1, round(seconds))} s"
    return f"{seconds / 60:.0f} min" if seconds < 7200 else f"{seconds / 3600:.1f} h"
