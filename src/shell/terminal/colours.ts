import chalk from 'chalk';

export const isDumbTerminal = (): boolean => process.env.TERM === 'dumb' || !process.stdout.isTTY;

export const colours = new chalk.Instance({ level: process.env.NO_COLOR || isDumbTerminal() ? 0 : 1 });
