# The plugin that puts Ambula on ROS 1. See docs/ros.md.
set(gencpp /usr/lib/gencpp/gen_cpp.py)
set(std_msgs /usr/share/std_msgs/msg)
# A glob, so that a build folder notices packages that are installed after it was configured.
file(GLOB found CONFIGURE_DEPENDS /usr/include/ros/ros.h ${gencpp} ${std_msgs}/Header.msg)
list(LENGTH found n_found)
if(n_found LESS 3)
  message(STATUS "Without ROS; `make ros` installs what it needs")
  return()
endif()
pkg_check_modules(roscpp REQUIRED IMPORTED_TARGET roscpp)

set(generated ${CMAKE_CURRENT_BINARY_DIR}/include)
file(GLOB definitions CONFIGURE_DEPENDS */msg/*.msg)
foreach(definition IN LISTS definitions)
  string(REGEX MATCH "([^/]+)/msg/([^/]+)\\.msg$" _ ${definition})
  set(package ${CMAKE_MATCH_1})
  set(header ${generated}/${package}/${CMAKE_MATCH_2}.h)
  add_custom_command(
    OUTPUT ${header}
    COMMAND /usr/bin/python3 ${gencpp} ${definition} -p ${package} -o ${generated}/${package}
            -e /usr/share/gencpp -Istd_msgs:${std_msgs}
            -I${package}:${CMAKE_CURRENT_SOURCE_DIR}/${package}/msg
    DEPENDS ${definitions})
  list(APPEND headers ${header})
endforeach()
add_custom_target(ros_messages DEPENDS ${headers})

add_library(ambula-ros MODULE master.cc node.cc topics.cc)
add_dependencies(ambula-ros ros_messages)
target_include_directories(ambula-ros SYSTEM PRIVATE ${generated})
target_include_directories(ambula-ros PRIVATE ${PROJECT_SOURCE_DIR}/src)
target_link_libraries(ambula-ros PRIVATE PkgConfig::roscpp fmt::fmt Threads::Threads)
# ROS's message headers use std::allocator::rebind, which C++20 removed.
set_property(SOURCE node.cc PROPERTY COMPILE_OPTIONS -std=c++17)
set_target_properties(ambula-ros PROPERTIES PREFIX "" LIBRARY_OUTPUT_DIRECTORY ${AMBULA_PLUGINS})
install(TARGETS ambula-ros LIBRARY DESTINATION lib/ambula COMPONENT ros)
add_dependencies(ambula ambula-ros)
