<!-- One leg of a lane. There are no recoveries: backing up or going round would leave the
     reserved lane, and retries are the supervisor's. -->
<root BTCPP_format="4" main_tree_to_execute="DriveLeg">
  <BehaviorTree ID="DriveLeg">
    <Sequence>
      <ComputePathToPose goal="{goal}" path="{path}" planner_id="GridBased"
                         error_code_id="{compute_path_error_code}"/>
      <FollowPath path="{path}" controller_id="FollowPath"
                  error_code_id="{follow_path_error_code}"/>
    </Sequence>
  </BehaviorTree>
</root>
