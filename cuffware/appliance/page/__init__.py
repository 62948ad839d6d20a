"""The web page, and the process that serves it.

browser <-> access <-> live <-> a socket <-> appliance.screens <-> the firmware's session
                   <-> diary_routes, week_routes <-> the diary
"""
