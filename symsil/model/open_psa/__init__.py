"""Reading a fault tree in the Open-PSA Model Exchange Format, as a structure.

`document` reads the XML, and `definitions` finds what each name stands for. `gates` turns the logic
into groups. `laws` and `common_causes` turn the basic events into components, with the expressions
of `arithmetic`. `tree` calls them in that order.
"""
