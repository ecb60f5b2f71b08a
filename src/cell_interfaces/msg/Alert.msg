# Something that a person should look at. It stays until its cause is gone.

string NODE_LOST=node_lost
string PICK_FAILED=pick_failed
string TRIP_FAILED=trip_failed
string DONE_OVERDUE=done_overdue
string OUT_OF_STOCK=out_of_stock
string PLAN_WAITING=plan_waiting
string HELP_CALLED=help_called
string COUNT_NEEDED=count_needed
string CLOCK_WRONG=clock_wrong
string MACHINE_DOWN=machine_down
string PARTS_SHORT=parts_short
string HALTED=halted
string DEVICE_STUCK=device_stuck
string ARM_STOPPED=arm_stopped
string ORDER_STUCK=order_stuck
string MAU_TO_CLEAR=mau_to_clear
string FETCH_BY_HAND=fetch_by_hand
string LANE_BLOCKED=lane_blocked
string CARRY_BY_HAND=carry_by_hand
string CLOCK_STOPPED=clock_stopped
string MESSAGE_IGNORED=message_ignored

string kind     # One of the constants above.
string subject  # The node, order, box, device, plan, part, lane, transport, worker or topic concerned.
string message  # What happened and what to do about it.
string remedy   # The service of the one command that fixes it, such as retry_order; empty if none does.
string target   # The order, resource, box, part, lane, transport or plan to give that command; empty if it takes none.
