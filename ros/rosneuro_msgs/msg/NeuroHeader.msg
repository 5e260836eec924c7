uint32 seq
