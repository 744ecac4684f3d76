"""The page for signing in."""

from django.contrib.auth.views import LoginView

from density.lab.accounts.forms import SignInForm

sign_in = LoginView.as_view(form_class=SignInForm, template_name="lab/accounts/sign_in.html")
