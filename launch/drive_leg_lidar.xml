<!-- drive_leg.xml, but it also replans once a second. From Nav2 1.3.7, the goal checker heeds no
     correction by AMCL that is newer than the path. -->
<root BTCPP_format="4" main_tree_to_execute="DriveLeg">
  <BehaviorTree ID="DriveLeg">
    <PipelineSequence>
      <GoalUpdatedController>
        <ComputePathToPose goal="{goal}" path="{path}" planner_id="GridBased"
                           error_code_id="{compute_path_error_code}"/>
      </GoalUpdatedController>
      <RateController hz="1.0">
        <ComputePathToPose goal="{goal}" path="{path}" planner_id="GridBased"
                           error_code_id="{compute_path_error_code}"/>
      </RateController>
      <FollowPath path="{path}" controller_id="FollowPath"
                  error_code_id="{follow_path_error_code}"/>
    </PipelineSequence>
  </BehaviorTree>
</root>
