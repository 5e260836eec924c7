NeuroDataInfo info
int32[] data
