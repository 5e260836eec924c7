uint16 nsamples
uint16 nchannels
uint16 stride
string unit
string transducter  # So spelt in ROS-Neuro, and part of the md5 sum.
string prefiltering
uint8 isint
float64[] minmax
string[] labels
