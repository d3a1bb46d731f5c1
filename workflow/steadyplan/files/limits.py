"""Limits on the size of the input. Anything larger is refused before it fills memory."""

MAX_ITEMS = 5_000
MAX_PERIODS = 260  # in one window; also the longest lead time, and the longest gap in a forecast
MAX_CYCLES = 1_000
MAX_RESOURCES = 50
MAX_ROUTES = 25_000  # an item that names none has one
MAX_CHANGEOVER_PAIRS = 5_000_000  # of the items and families named on a line, over all lines
MAX_LEVELS = 50
MAX_BOM_LINES = 200_000
MAX_FILE_MB = 200
MAX_FILE_BYTES = MAX_FILE_MB * 10**6
MAX_CELLS = 50_000_000  # rows × columns of one sheet; items × periods of all a run's windows
MAX_NUMBER = 1e12
MIN_SHARE = 0.001
