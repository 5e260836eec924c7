NeuroDataInfo info
float32[] data
