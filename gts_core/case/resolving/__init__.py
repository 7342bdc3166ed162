"""From a case's tables and series to the plain numbers of one year."""
