<?xml version="1.0" encoding="UTF-8"?>
<!-- Without multicast, a process that joins often finds the others only by their next periodic
     announcement. The default period of 3 s would delay each command and each restart. -->
<profiles xmlns="http://www.eprosima.com">
  <participant profile_name="cell" is_default_profile="true">
    <rtps>
      <!-- Be reached by UDP alone. Through shared memory, a sender that is killed while it
           holds a receiver's lock can leave that receiver deaf. -->
      <defaultUnicastLocatorList>
        <locator><udpv4/></locator>
      </defaultUnicastLocatorList>
      <builtin>
        <discovery_config>
          <leaseAnnouncement>
            <sec>0</sec>
            <nanosec>750000000</nanosec>
          </leaseAnnouncement>
        </discovery_config>
      </builtin>
    </rtps>
  </participant>
  <!-- A lost packet is sent again only after its writer's next heartbeat, by default in 3 s. -->
  <data_writer profile_name="cell_writer" is_default_profile="true">
    <times>
      <heartbeatPeriod>
        <sec>0</sec>
        <nanosec>300000000</nanosec>
      </heartbeatPeriod>
    </times>
  </data_writer>
</profiles>
