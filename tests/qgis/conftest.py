# These run inside QGIS's desktop, which `.ci/qgis` starts.
collect_ignore = ["host.py", "desktop"]
