<!-- One leg of a lane, which a further goal may lengthen. There are no recoveries: going round
     would leave the reserved lane, and backing out and retries are the driver's. -->
<root BTCPP_format="4" main_tree_to_execute="DriveLeg">
  <BehaviorTree ID="DriveLeg">
    <PipelineSequence>
      <GoalUpdatedController>
        <ComputePathToPose goal="{goal}" path="{path}" planner_id="GridBased"
                           error_code_id="{compute_path_error_code}"/>
      </GoalUpdatedController>
      <FollowPath path="{path}" controller_id="FollowPath"
                  error_code_id="{follow_path_error_code}"/>
    </PipelineSequence>
  </BehaviorTree>
</root>
