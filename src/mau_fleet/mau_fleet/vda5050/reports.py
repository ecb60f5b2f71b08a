"""What a robot reports, as far as the cell reads it. Each field has its names in 2.x and in 3.0."""

from typing import Annotated, Any, TypeVar

from pydantic import AliasChoices, AliasPath, BaseModel, ConfigDict, Field, ValidationError
from pydantic.alias_generators import to_camel

from cell_model.errors import printable
from cell_model.files.yaml_file import field_name

FINISHED = "FINISHED"
FAILED = "FAILED"

_Report = TypeVar("_Report", bound="Report")


def _named(*names: str) -> Any:
    """Return a field that is read from the first of several paths, written with slashes."""
    return Field(validation_alias=AliasChoices(*(AliasPath(*name.split("/")) for name in names)))


class Report(BaseModel):
    """A message from a robot, or a part of one. Fields that the cell does not use are skipped."""

    model_config = ConfigDict(
        alias_generator=to_camel, frozen=True, allow_inf_nan=False, defer_build=True
    )

    @classmethod
    def read(cls: type[_Report], payload: bytes) -> _Report:
        """Return a message's content, or raise ValueError with its first mistake."""
        try:
            return cls.model_validate_json(payload)
        except ValidationError as failure:
            error = failure.errors()[0]
            mistake = ": ".join(filter(None, (field_name(error["loc"]), error["msg"])))
            raise ValueError(printable(mistake)) from None


class Connection(Report):
    connection_state: str


class Position(Report):
    x: float
    y: float
    theta: float
    map_id: str
    localised: Annotated[bool, _named("positionInitialized", "localized")]


class Visualization(Report):
    position: Annotated[Position | None, _named("agvPosition", "mobileRobotPosition")] = None


class NodeState(Report):
    sequence_id: int


class ActionState(Report):
    action_id: str
    action_status: str
    result: Annotated[str | None, _named("resultDescription", "actionResult")] = None

    @property
    def has_ended(self) -> bool:
        return self.action_status in (FINISHED, FAILED)


class Reference(Report):
    reference_value: str | float


class Error(Report):
    error_type: str
    error_level: str
    error_description: str | None = None
    error_references: tuple[Reference, ...] | None = None

    @property
    def words(self) -> str:
        """The error, for a person."""
        return printable(": ".join(filter(None, (self.error_type, self.error_description))))

    def names(self, identifier: str) -> bool:
        """Return whether it refers to an order or an action."""
        return any(one.reference_value == identifier for one in self.error_references or ())


class State(Report):
    header_id: int
    serial_number: str
    version: str
    order_id: str
    order_update_id: int
    last_node_id: str
    last_node_sequence_id: int
    node_states: tuple[NodeState, ...]
    action_states: tuple[ActionState, ...]
    instant_action_states: tuple[ActionState, ...] = ()
    driving: bool
    paused: bool | None = None
    operating_mode: str
    errors: tuple[Error, ...]
    loads: tuple[object, ...] | None = None
    position: Annotated[Position | None, _named("agvPosition", "mobileRobotPosition")] = None
    percentage: Annotated[
        float,
        Field(ge=0, le=100),
        _named("batteryState/batteryCharge", "powerSupply/stateOfCharge"),
    ]
    charging: Annotated[bool, _named("batteryState/charging", "powerSupply/charging")]
    emergency_stop: Annotated[str, _named("safetyState/eStop", "safetyState/activeEmergencyStop")]
    field_violation: Annotated[bool, _named("safetyState/fieldViolation")]

    @property
    def is_automatic(self) -> bool:
        """Whether the fleet control is in control."""
        return self.operating_mode in ("AUTOMATIC", "SEMIAUTOMATIC")

    @property
    def has_order(self) -> bool:
        """Whether it has nodes left, or a pick or drop of the cell's, which has its order's id."""
        action = self.action(self.order_id)
        return bool(self.node_states) or (action is not None and not action.has_ended)

    def action(self, action_id: str) -> ActionState | None:
        """Return the state of an action."""
        actions = (*self.action_states, *self.instant_action_states)
        return next((one for one in actions if one.action_id == action_id), None)


class Parameter(Report):
    key: str
    value_data_type: str = ""


class Capability(Report):
    action_type: str
    action_parameters: tuple[Parameter, ...] | None = None


class Factsheet(Report):
    """All of it is optional here, and a limit of 0 is none."""

    series: Annotated[str, _named("typeSpecification/seriesName")] = ""
    actions: Annotated[
        tuple[Capability, ...],
        _named("protocolFeatures/agvActions", "protocolFeatures/mobileRobotActions"),
    ] = ()
    most_nodes: Annotated[
        int,
        _named(
            "protocolLimits/maxArrayLens/order.nodes",
            "protocolLimits/maximumArrayLengths/order.nodes",
        ),
    ] = 0
    order_interval: Annotated[
        float,
        _named(
            "protocolLimits/timing/minOrderInterval", "protocolLimits/timing/minimumOrderInterval"
        ),
    ] = 0.0
    speed: Annotated[
        float, _named("physicalParameters/speedMax", "physicalParameters/maximumSpeed")
    ] = 0.0
    width: Annotated[float, _named("physicalParameters/width")] = 0.0
    length: Annotated[float, _named("physicalParameters/length")] = 0.0

    @property
    def least_radius(self) -> float:
        """The smallest circle that its stated body could turn in."""
        return max(self.width, self.length) / 2

    def parameter_types(self, action_type: str) -> dict[str, str] | None:
        """Return the type of each parameter of an action, if the sheet lists them."""
        for action in self.actions:
            if action.action_type == action_type and action.action_parameters:
                return {one.key: one.value_data_type for one in action.action_parameters}
        return None

    def lacks(self, action_type: str) -> bool:
        """Return whether it lists its actions, and not this one."""
        return bool(self.actions) and all(one.action_type != action_type for one in self.actions)
