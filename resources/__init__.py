"""Icons and the sample."""

from pathlib import Path

ICON = Path(__file__).parent / "icons" / "waste_router.svg"
