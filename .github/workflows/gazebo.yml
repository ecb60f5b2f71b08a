name: Gazebo

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

jobs:
  full-stack:
    runs-on: ubuntu-24.04
    timeout-minutes: 90
    container: ros:jazzy
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - name: Install dependencies
        run: |
          source /opt/ros/jazzy/setup.bash
          apt-get update
          apt-get install -y make python3-pip iproute2
          rosdep update --rosdistro jazzy
          rosdep install --from-paths src --ignore-src -y
          pip install --user --break-system-packages -r requirements-ros.txt
      - name: Run the tests that need launch, Nav2 and Gazebo
        run: |
          source /opt/ros/jazzy/setup.bash
          make test-gazebo
      - name: Run the unit tests
        run: |
          source install/setup.bash
          colcon test --return-code-on-test-failure --event-handlers console_direct+
