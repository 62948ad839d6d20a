"""How well readings agree with references: on recordings, in tables and on simulated patients.

manifest, pair table or simulator -> pairs -> scores -> study
"""
