return new System.CommandLine.RootCommand("Robust extrapolation in meta-analysis.").Parse(args).Invoke();
