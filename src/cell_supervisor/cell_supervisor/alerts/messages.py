"""Alerts about messages that nodes have ignored."""

from collections import defaultdict
from collections.abc import Iterator

from cell_model.errors import some_names
from cell_model.state.status import Alert, AlertKind
from cell_supervisor.blackboard import SILENCE, Blackboard


def ignored_messages(cell: Blackboard) -> Iterator[Alert]:
    """Alert for each topic that a node complains of in its heartbeat."""
    reasons: dict[str, dict[str, str]] = defaultdict(dict)
    for node, (heartbeat, at) in cell.heard.items():
        for complaint in heartbeat.complaints if cell.wall - at <= SILENCE else ():
            reasons[complaint.topic][node] = complaint.reason
    for topic, by_node in sorted(reasons.items()):
        nodes = sorted(by_node)
        message = (
            f"A message on {topic} was ignored by {some_names(nodes, 3)}: {by_node[nodes[0]]}."
        )
        yield Alert(AlertKind.MESSAGE_IGNORED, topic, message)
