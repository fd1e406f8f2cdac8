"""Runs each call or command that a message offers, at the moment when the message is written.

The run stops once the table has been read, since the tests that follow take most of the time. It
may also end in a further question, or find too few failures to test. Any other error fails the
test that met the offer.
"""

import contextvars
import io
import re
import shlex
import types
import warnings
from unittest import mock

import statsmodels_aging as aging
from statsmodels_aging import cli
from statsmodels_aging.caller import called_from
from statsmodels_aging.errors import NotTestableError
from statsmodels_aging.intake import loading, own_call
from statsmodels_aging.intake.questions import UnclearTableError
from statsmodels_aging.repairs import reading

_WHOLE_CALL = own_call.whole_call
# Only the user knows these, so an offer that has one cannot be run as it stands.
PLACEHOLDERS = re.compile(r"\b(CODE|COLUMN|NOW|YYYY-MM-DD)\b")


class _WasRead(Exception):
    pass


def _run(offer, names):
    if offer.startswith("statsmodels-aging "):
        with called_from(command=True):
            cli._run(cli.build_parser().parse_args(shlex.split(offer)[1:]))
    else:
        eval(offer, vars(aging) | names)


def _try(offer, function, positional, keywords):
    from_outside = offer.startswith("statsmodels-aging - ") or (
        function not in aging.__all__ and not offer.startswith("statsmodels-aging ")
    )
    if PLACEHOLDERS.search(offer) or from_outside:
        return
    first = "durations" if "data" in keywords else "data"
    names = dict(zip([first, "event_observed"], positional, strict=False)) | keywords
    if isinstance(names.get("data"), io.IOBase):
        names["data"].seek(0)
    with (
        mock.patch.object(own_call, "whole_call", _WHOLE_CALL),
        mock.patch.object(loading, "issue", side_effect=_WasRead),
        mock.patch.object(reading, "issue", side_effect=_WasRead),
        warnings.catch_warnings(action="ignore"),
    ):
        try:
            contextvars.Context().run(_run, offer, names)
        except (_WasRead, UnclearTableError, NotTestableError):
            return
        except (Exception, SystemExit) as error:
            raise AssertionError(f"The offer {offer} fails: {error}") from error


def _write_and_try(*arguments):
    offer = _WHOLE_CALL(*arguments)
    _try(offer, *own_call.user_call())
    return offer


# `own_call` takes the first frame outside the package for the user's, so this must seem inside.
whole_call_that_is_tried = types.FunctionType(
    _write_and_try.__code__, globals() | {"__name__": "statsmodels_aging.offers"}
)
