cmake_minimum_required(VERSION 3.25)
project(extend LANGUAGES CXX)

if(NOT TARGET ambula::ambula)
  find_package(ambula 0.1 REQUIRED)
endif()

add_executable(lab-ambula lab_ambula.cc)
target_link_libraries(lab-ambula PRIVATE ambula::ambula)

add_executable(walk walk.cc)
target_link_libraries(walk PRIVATE ambula::ambula)
