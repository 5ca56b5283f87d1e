"""Loads xlwings' real Windows engine and function server where there is no Windows.

Only pywin32 is replaced. Importing this module does it, once.
"""

import atexit
import ctypes
import datetime
import sys
from unittest.mock import MagicMock, patch

import xlwings

PYWIN32 = """pythoncom pywintypes win32api win32con win32event win32gui win32process win32timezone
win32com win32com.client win32com.server win32com.server.dispatcher win32com.server.policy
win32com.server.util"""


class ComError(Exception):
    """As pywintypes.com_error is for an exception raised inside Excel."""

    hresult = -2147352567

    def __init__(self, text):
        super().__init__(self.hresult, "Exception occurred.", (0, "", text, "", 0, -2146827284), 0)


def load():
    stand_ins = {name: MagicMock(name=name) for name in PYWIN32.split()}
    for name, module in stand_ins.items():
        parent, _, child = name.rpartition(".")
        if parent:
            setattr(stand_ins[parent], child, module)
    stand_ins["pythoncom"].__file__ = "pythoncom"
    stand_ins["pywintypes"].configure_mock(com_error=ComError, TimeType=datetime.datetime, IID=str)
    stand_ins["win32com.client"].Dispatch = lambda target, **_: target
    stand_ins["win32com.server.util"].unwrap.side_effect = ValueError
    stand_ins["win32process"].GetWindowThreadProcessId.return_value = (1, 1)
    sys.modules.update(stand_ins)
    libraries = {name: MagicMock() for name in ("oledll", "windll", "PyDLL")}
    with patch.multiple(ctypes, create=True, **libraries):
        from xlwings import _xlwindows, com_server, udfs

    atexit.unregister(_xlwindows.cleanup)
    _xlwindows.get_excel_hwnds = lambda: iter(())
    xlwings.engines.add(xlwings.Engine(impl=_xlwindows.engine))
    xlwings.engines["excel"].activate()
    xlwings.func, xlwings.arg = udfs.xlfunc, udfs.xlarg
    return _xlwindows, com_server


engine, server = load()
