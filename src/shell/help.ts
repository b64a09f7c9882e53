import { SparkError } from '../support/errors';
import { nearest } from '../support/text';
import { type MemberDoc, readApiDocs } from './api-docs';

const OWNER_ALIASES: Record<string, string> = { sc: 'SparkContext', spark: 'SparkSession', rdd: 'RDD' };

/** Breaks text at spaces to fit the terminal. */
export function wrapped(text: string, indent = ''): string {
  const width = Math.min(process.stdout.columns || 80, 100) - 1;
  const lines = [''];
  for (const word of text.split(' ')) {
    if (lines.at(-1) === '') lines[0] = word;
    else if (lines.at(-1)!.length + 1 + word.length > width) lines.push(indent + word);
    else lines[lines.length - 1] += ` ${word}`;
  }
  return lines.join('\n');
}

function describe({ owner, signature, summary, example }: MemberDoc): string {
  const heading = wrapped(`${owner}.${signature.replace(/^static /, '')}`, '    ');
  return [heading, wrapped(summary), ...(example ? ['', example.replace(/^/gm, '  ')] : [])].join('\n');
}

/** The docs for `method`, `sc.method` or `rdd.method`, or the members of a class. */
export function helpFor(topic: string): string {
  const docs = readApiDocs();
  const parts = topic.replace(/\(.*/, '').split('.');
  const [qualifier, name] = [parts.at(-2), parts.at(-1)!];
  const members = docs.filter(({ owner }) => owner === (OWNER_ALIASES[name] ?? name));
  if (members.length > 0)
    return wrapped(
      members
        .map(member => member.name)
        .sort()
        .join(', '),
    );
  const named = docs.filter(doc => doc.name === name);
  const owned = named.filter(({ owner }) => owner === (OWNER_ALIASES[qualifier ?? ''] ?? qualifier));
  if (named.length > 0) return (owned.length > 0 ? owned : named).map(describe).join('\n\n');
  const meant = nearest(
    name,
    docs.map(doc => doc.name),
  );
  throw new SparkError(
    'BAD_ARGUMENT',
    `There is no method ${name}. ${meant ? `Did you mean ${meant}?` : 'Try :help RDD or :help sc.'}`,
  );
}
