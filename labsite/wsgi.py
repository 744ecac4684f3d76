"""The WSGI application."""

import gc
import sys

from django.core.wsgi import get_wsgi_application

from .startup import load_django

load_django()
application = get_wsgi_application()

# After each query a weighing waits this long for a thread that is drawing a PDF. Python's is 5 ms.
sys.setswitchinterval(0.0002)
gc.set_threshold(20_000)  # at Python's 700, one page sets off the collector several times
