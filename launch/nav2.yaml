# Nav2 for every MAU. The launch nests this under each MAU's namespace, and fills in the map,
# the starting pose, and the speeds and accelerations of the plant file.

bt_navigator:
  ros__parameters:
    bt_loop_duration: 50
    # The stock 20 ms fails goals on a busy machine.
    default_server_timeout: 1000
    wait_for_service_timeout: 10000
    transform_tolerance: 0.5
    navigators: [navigate_to_pose]
    navigate_to_pose: {plugin: "nav2_bt_navigator::NavigateToPoseNavigator"}
    error_code_names: [compute_path_error_code, follow_path_error_code]

planner_server:
  ros__parameters:
    expected_planner_frequency: 1.0
    planner_plugins: [GridBased]
    # The stock tolerance would plan to a spot beside an occupied dock.
    GridBased: {plugin: "nav2_navfn_planner::NavfnPlanner", tolerance: 0.05, use_astar: false}

controller_server:
  ros__parameters:
    controller_frequency: 20.0
    costmap_update_timeout: 2.0
    failure_tolerance: 1.0
    progress_checker_plugins: [progress_checker]
    goal_checker_plugins: [goal_checker]
    controller_plugins: [FollowPath]
    progress_checker:
      plugin: nav2_controller::PoseProgressChecker
      required_movement_radius: 0.1
      required_movement_angle: 0.5
      movement_time_allowance: 8.0
    goal_checker:
      plugin: nav2_controller::SimpleGoalChecker
      xy_goal_tolerance: 0.05
      # A MAU docks facing along its lane, so it need not turn at the end.
      yaw_goal_tolerance: 3.2
    FollowPath:
      plugin: nav2_regulated_pure_pursuit_controller::RegulatedPurePursuitController
      # It looks for obstacles only this far. The launch raises it to what a fast MAU needs to stop.
      lookahead_dist: 0.6
      transform_tolerance: 0.5
      min_approach_linear_velocity: 0.12
      # Turn on the spot until nearly in line, or the MAU would swing out of its lane.
      rotate_to_heading_min_angle: 0.25
      max_angular_accel: 20.0
      # From Nav2 1.3.7 it would otherwise never drive on, once it has been near the goal.
      stateful: false
      use_regulated_linear_velocity_scaling: false
      use_cost_regulated_linear_velocity_scaling: false

# Gazebo's wheels keep their last command. This node stops them when the controller goes quiet.
velocity_smoother:
  ros__parameters:
    smoothing_frequency: 20.0
    velocity_timeout: 0.3

local_costmap:
  local_costmap:
    ros__parameters:
      global_frame: odom
      update_frequency: 4.0
      publish_frequency: 0.5
      transform_tolerance: 0.5
      rolling_window: true
      width: 4
      height: 4
      resolution: 0.05
      plugins: [static_layer, obstacle_layer, inflation_layer]
      static_layer: &static
        plugin: nav2_costmap_2d::StaticLayer
        map_subscribe_transient_local: true
      # Left out without lidar:=true.
      obstacle_layer:
        plugin: nav2_costmap_2d::ObstacleLayer
        observation_sources: scan
        scan:
          data_type: LaserScan
          marking: true
          clearing: true
          # Without this, a ray that meets nothing would not clear where another MAU has been.
          inf_is_valid: true
          max_obstacle_height: 2.0
      # No wider than the room that lanes keep, so that a path along a lane stays straight.
      inflation_layer: &inflation
        plugin: nav2_costmap_2d::InflationLayer
        inflation_radius: 0.42
        cost_scaling_factor: 10.0

global_costmap:
  global_costmap:
    ros__parameters:
      global_frame: map
      update_frequency: 1.0
      publish_frequency: 0.2
      transform_tolerance: 0.5
      resolution: 0.05
      # No obstacles: a plan must keep to its lane, and the traces of other MAUs would bend it.
      plugins: [static_layer, inflation_layer]
      static_layer: *static
      inflation_layer: *inflation

# Used only with lidar:=true.
amcl:
  ros__parameters:
    base_frame_id: base_link
    set_initial_pose: true
    min_particles: 200
    max_particles: 800
    max_beams: 120
    sigma_hit: 0.05
    update_min_d: 0.05
    update_min_a: 0.1
    alpha1: 0.02
    alpha2: 0.02
    alpha3: 0.02
    alpha4: 0.02
