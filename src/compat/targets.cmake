# In release 0.1 these two libraries held code that has since moved to later ones.
target_link_libraries(ambula::ambula_model INTERFACE ambula::ambula_training)
target_link_libraries(ambula::ambula_source INTERFACE ambula::ambula_protocol)
