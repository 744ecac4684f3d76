"""The API's endpoints with their serializers, and the page of tokens."""
