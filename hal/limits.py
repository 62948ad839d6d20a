"""The safety limits for an adult. A board file may tighten them and can never loosen them."""

MAX_CUFF_MMHG = 300.0  # IEC 80601-2-30
MAX_INFLATED_S = 180.0  # IEC 80601-2-30
DEFLATED_MMHG = 15.0  # IEC 80601-2-30: at or below this, a cuff counts as empty
MIN_REST_S = 30.0  # IEC 80601-2-30, between automatic cycles
MAX_EXHAUST_S = 10.0  # OIML R 16-2, from 260 to 15 mmHg
