"""The nodes of the done button and of the web pages."""
