# From metafor's effect sizes to an analysis, a plot and a report. Usage: Rscript client.R STUDIES.csv
library(metabridge)
trials <- read.csv(commandArgs(trailingOnly = TRUE)[1], encoding = "UTF-8")
studies <- metafor::escalc("OR", data = trials,
                           ai = treatment_events, n1i = treatment_total, ci = control_events, n2i = control_total)
fit <- mb_analyze(studies, target = "children", benefit = "higher")
print(fit)
pdf("migraine.pdf")
plot(fit)
mb_report(fit, "migraine.html")
