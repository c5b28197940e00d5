"""The Prefect schedule that `serve`'s flags and settings ask for."""

from zoneinfo import ZoneInfo

from prefect.schedules import Cron, Interval, Schedule
from tzlocal import get_localzone_name

from schemas.errors import UsageError
from schemas.settings.serve import Serve, parse_interval


def _timezone(wanted: Serve) -> str:
    try:
        return ZoneInfo(wanted.timezone or get_localzone_name() or "UTC").key
    except (KeyError, ValueError, OSError):
        if not wanted.timezone:
            return "UTC"
        raise UsageError(
            f'"{wanted.timezone}" is not a time zone. Name one such as Europe/London or UTC.'
        ) from None


def schedule_of(wanted: Serve) -> Schedule | None:
    timezone, parameters = _timezone(wanted), {"fetch": wanted.fetch}
    if wanted.every:
        return Interval(parse_interval(wanted.every), timezone=timezone, parameters=parameters)
    if not wanted.cron:
        return None
    try:
        return Cron(wanted.cron, timezone=timezone, parameters=parameters)
    except ValueError:
        raise UsageError(
            f'"{wanted.cron}" is not a cron schedule. Give minute, hour, day, month and weekday '
            'in quotes, such as "30 6 * * 1-5".'
        ) from None


def in_words(wanted: Serve) -> str:
    when = "when a file arrives or the settings change"
    fetching = ", fetching curves first," if wanted.fetch else ""
    if wanted.every:
        return f"Refreshing every {wanted.every}{fetching} and {when}."
    if wanted.cron:
        return f'Refreshing at "{wanted.cron}" ({_timezone(wanted)}){fetching} and {when}.'
    once = " Curves are fetched only now; --cron or --every repeats that." if wanted.fetch else ""
    return f"Refreshing {when}.{once}"
