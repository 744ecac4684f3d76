"""Django's settings. What a lab can choose is on its settings page, or in `environment`."""

import hmac
import os
from datetime import timedelta
from pathlib import Path

from . import environment, logs

_HERE = Path(__file__).resolve().parent
# A wheel has templates/ and static/ inside this package; a checkout has them beside it.
ASSETS = _HERE if (_HERE / "templates").is_dir() else _HERE.parent

DEBUG = False
SECRET_KEY = environment.secret_key()
KEY_FOLDER = environment.data_folder()
DATABASES = {"default": environment.database()}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

HAS_BACKGROUND_PROCESS = bool(os.environ.get(environment.BACKGROUND))
WHY_NO_PDFS = os.environ.get(environment.WHY_NO_PDFS, "")  # as `serve` found at its start

# A browser shares cookies between the ports of one host, so each lab's have names of their own.
_database_name = str(DATABASES["default"]["NAME"]).encode(errors="replace")
COOKIE_SUFFIX = "-" + hmac.digest(SECRET_KEY.encode(), _database_name, "sha256").hex()[:8]
SESSION_COOKIE_NAME = f"sessionid{COOKIE_SUFFIX}"
CSRF_COOKIE_NAME = f"csrftoken{COOKIE_SUFFIX}"
MESSAGE_STORAGE = "labsite.server.cookies.MessageStorage"

PUBLIC_URL = ""  # where a certificate's QR code leads
DEMO_URL = os.environ.get(environment.SERVED_AT, "http://127.0.0.1:8000")
ALLOWED_HOSTS = ["localhost", "127.0.0.1", "[::1]"]
if _public := environment.public_address():
    _host = _public.hostname or ""
    ALLOWED_HOSTS.append(f"[{_host}]" if ":" in _host else _host)
    PUBLIC_URL = f"{_public.scheme}://{_public.netloc}"
    CSRF_TRUSTED_ORIGINS = [PUBLIC_URL]
elif os.environ.get(environment.ON_NETWORK):
    # Tablets use whatever name or address the lab PC has. No link is built from the Host header.
    ALLOWED_HOSTS = ["*"]

LOCAL_CA = os.environ.get(environment.LOCAL_CA, "")
_own_tls = bool(os.environ.get(environment.HTTPS))
_public_tls = PUBLIC_URL.startswith("https:")
SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = _own_tls or _public_tls
if _public_tls and not _own_tls:  # so a proxy does the encrypting. No other header is believed
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SECURE_SSL_REDIRECT = True
    SECURE_SSL_HOST = PUBLIC_URL.removeprefix("https://")
    SECURE_REDIRECT_EXEMPT = ["^healthz$"]
if _public_tls and not LOCAL_CA:  # a tablet must be able to pass the warning, to fetch a new CA
    SECURE_HSTS_SECONDS = 365 * 24 * 3600
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True

INSTALLED_APPS = [
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "django.forms",
    "axes",
    "bootstrap",
    "crispy_forms",
    "crispy_bootstrap5",
    "django_tables2",
    "django_filters",
    "density.core.tasks",
    "density.ui",
    "density.lab",
    "density.attachments",
    "density.samples",
    "density.equipment",
    "density.bench",
    "density.results",
    "density.exchange",
    "density.delivery",
    "labsite.health",
]
MIDDLEWARE = [
    "labsite.server.request_limits.read_whole_request",
    "density.exchange.api.middleware.JsonErrorsMiddleware",
    "django.middleware.security.SecurityMiddleware",
    "labsite.server.ca_download.CaDownloadMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "csp.middleware.CSPMiddleware",
    "labsite.server.request_limits.refuse_nul",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "labsite.server.cookies.copy_csrf_cookie",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "density.lab.middleware.LabMiddleware",
    "density.lab.accounts.sign_in.SignInMiddleware",
    "axes.middleware.AxesMiddleware",
]
ROOT_URLCONF = "labsite.urls"
WSGI_APPLICATION = "labsite.wsgi.application"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [ASSETS / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "builtins": ["density.ui.templatetags.ui", "density.lab.templatetags.lab"],
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "density.lab.middleware.lab_context",
            ],
        },
    }
]
FORM_RENDERER = "django.forms.renderers.TemplatesSetting"  # so a widget can use templates/
CRISPY_ALLOWED_TEMPLATE_PACKS = CRISPY_TEMPLATE_PACK = "bootstrap5"
CRISPY_FAIL_SILENTLY = False

AUTH_USER_MODEL = "lab.User"
PASSWORD_HASHERS = [
    "density.lab.accounts.hasher.Argon2idHasher",
    "django.contrib.auth.hashers.PBKDF2PasswordHasher",  # release 0.1.0's, until the next sign-in
]
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}Validator"}
    for name in ("MinimumLength", "CommonPassword", "NumericPassword")
]
AUTHENTICATION_BACKENDS = [
    "axes.backends.AxesStandaloneBackend",
    "django.contrib.auth.backends.ModelBackend",
]
AXES_FAILURE_LIMIT = 5
AXES_COOLOFF_TIME = timedelta(minutes=15)
AXES_RESET_COOL_OFF_ON_FAILURE_DURING_LOCKOUT = False
AXES_RESET_ON_SUCCESS = AXES_DISABLE_ACCESS_LOG = True
AXES_LOCKOUT_PARAMETERS = "density.lab.accounts.passwords.lockout_parameters"
AXES_USERNAME_CALLABLE = "density.lab.accounts.passwords.lockout_username"
AXES_LOCKOUT_CALLABLE = "density.lab.accounts.sign_in.lockout_page"
LOGIN_URL = LOGOUT_REDIRECT_URL = "sign-in"
LOGIN_REDIRECT_URL = "today"
CSRF_FAILURE_VIEW = "density.ui.unsaved_forms.csrf_failure"
CONTENT_SECURITY_POLICY = {
    "DIRECTIVES": {
        "default-src": ["'self'"],
        "img-src": ["'self'", "data:"],  # Bootstrap's ticks and arrows, and the lab's logo
        "object-src": ["'none'"],
        "base-uri": ["'none'"],
        "form-action": ["'self'"],
        "frame-ancestors": ["'none'"],
    }
}

# The rest of the API's policy is on its base view, `Endpoint`.
REST_FRAMEWORK = {"DEFAULT_SCHEMA_CLASS": "drf_spectacular.openapi.AutoSchema"}
SPECTACULAR_SETTINGS = {
    "TITLE": "DensityLab",
    "DESCRIPTION": "Jobs, samples, runs, results and reports. Measured values are strings.",
    "VERSION": "1",
    "OAS_VERSION": "3.1.0",
    "SCHEMA_PATH_PREFIX": "/api/v1",
    "ENUM_GENERATE_CHOICE_DESCRIPTION": False,
    # Without the usual hook, a list of choices stays where it is used and needs no name.
    "POSTPROCESSING_HOOKS": ["drf_spectacular.hooks.postprocess_schema_enum_id_removal"],
}

# Numbers are text in the lab's decimal mark. Django's localisation would also change ids in links.
USE_I18N = False
USE_TZ = True
TIME_ZONE = "UTC"

DATA_UPLOAD_MAX_MEMORY_SIZE = 11 * 1024 * 1024  # a pasted list may be as large as a file
DATA_UPLOAD_MAX_NUMBER_FIELDS = 15_000  # a job of 500 samples, each with all its details and tests
DATA_UPLOAD_MAX_NUMBER_FILES = 2
FILE_UPLOAD_HANDLERS = [
    "django.core.files.uploadhandler.MemoryFileUploadHandler",
    "labsite.server.request_limits.BoundedUpload",
]

STATIC_URL = "static/"
STATICFILES_DIRS = [ASSETS / "static"]
WHITENOISE_USE_FINDERS = True  # so that there is no collectstatic step

LOGGING = logs.configuration()
