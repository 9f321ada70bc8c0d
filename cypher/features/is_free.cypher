(x[$property] IS NULL OR
<<features/is_ours>>)
