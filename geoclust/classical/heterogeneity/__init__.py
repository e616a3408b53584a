"""Do the rates differ between cells, wherever those lie?"""
