"""Nothing here is visible from Python: see capi.pxd."""
