"""What people see and press: the done button, the HTTP routes and the web pages."""
