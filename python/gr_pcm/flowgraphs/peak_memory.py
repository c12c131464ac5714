"""The most memory that this process has held, which each system reports in its own way."""

import sys

if sys.platform == "win32":
    import ctypes
    from ctypes import wintypes

    class _MemoryCounters(ctypes.Structure):
        """Windows' PROCESS_MEMORY_COUNTERS."""

        _fields_ = (
            ("size", wintypes.DWORD),
            ("page_faults", wintypes.DWORD),
            ("peak_working_set", ctypes.c_size_t),
            ("other_sizes", ctypes.c_size_t * 7),
        )

    def _peak_bytes() -> int:
        this_process = wintypes.HANDLE(-1)
        counters = _MemoryCounters()
        get_counters = ctypes.windll.psapi.GetProcessMemoryInfo
        if not get_counters(this_process, ctypes.byref(counters), ctypes.sizeof(counters)):
            raise ctypes.WinError()
        return counters.peak_working_set

else:

    def _peak_bytes() -> int:
        import resource

        bytes_per_unit = 1 if sys.platform == "darwin" else 1024
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * bytes_per_unit


def peak_megabytes() -> float:
    """The largest resident size that this process has had so far, in MB."""
    return _peak_bytes() / 1e6
