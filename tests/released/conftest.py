collect_ignore_glob = ["*.ipynb"]  # test_chapters.py runs them
